"""All stabilising controllers, and those among them that commute with the plant."""
