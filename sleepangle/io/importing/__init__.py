"""From a user's files to a night in the library, for the window and the command line alike."""
