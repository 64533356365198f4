"""One stroke through time, in the model's units and for a real robot."""
