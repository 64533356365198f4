"""The kernel for any body whose joints follow the gait: any number of links, of any lengths, and a payload."""
