"""What the simulated satellites send: a module for each family of navigation messages."""
