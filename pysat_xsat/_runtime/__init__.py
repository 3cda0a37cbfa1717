"""What a running query needs around it: its deadline, its progress and its memory budget."""
