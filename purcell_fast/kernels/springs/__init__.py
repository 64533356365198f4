"""The periodic cycle of a swimmer whose joints sit on springs or are driven by torques."""
