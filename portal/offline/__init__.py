"""What the commands that need no database read, compute and print."""
