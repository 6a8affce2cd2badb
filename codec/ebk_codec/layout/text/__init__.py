"""From letters to lines, frames and their reading order."""
