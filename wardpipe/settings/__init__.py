"""The settings: one typed, frozen object, validated once."""
