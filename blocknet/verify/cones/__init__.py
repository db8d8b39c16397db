"""A layout as components, and the cones that are cut out of it to be searched."""
