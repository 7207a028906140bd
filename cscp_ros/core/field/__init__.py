"""The threat field: its models, the filter, and learning."""
