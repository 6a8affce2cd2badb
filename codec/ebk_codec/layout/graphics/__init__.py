"""Pictures, drawings and rules."""
