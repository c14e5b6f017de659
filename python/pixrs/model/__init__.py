"""What a lens is made of, and plain sets of such models with their fields."""
