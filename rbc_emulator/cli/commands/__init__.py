"""A module per subcommand, named after it, with a click object called `command`."""
