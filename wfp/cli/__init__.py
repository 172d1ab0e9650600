"""Arguments, progress bars and error messages. Heavy libraries load inside the commands that use them."""
