"""What users would run instead. Each integrates a quarter of the square, with our closed-form solve."""
