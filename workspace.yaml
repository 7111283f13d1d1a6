load_from:
  - python_module:
      module_name: wardpipe.orchestration.definitions
      location_name: wardpipe
