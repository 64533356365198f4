"""The tuned kernel for three links with equal sides, under local drag, whose joints follow the gait."""
