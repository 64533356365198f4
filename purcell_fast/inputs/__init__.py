"""What users type: values, axes, one stroke, a sweep and its file."""
