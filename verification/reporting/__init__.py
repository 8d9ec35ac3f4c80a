"""What a command finds, as rows, words and pictures."""
