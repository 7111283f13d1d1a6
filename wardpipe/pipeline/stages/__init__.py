"""One module for each step of the method. A stage's fields are its inputs."""
