"""The ``tvspec`` command."""
