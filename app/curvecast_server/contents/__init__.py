"""What a collection holds, as every feature sees it: its settings, and its curves in memory."""
