"""The public functions. They read every file first, and then call the rooms below."""
