"""Files to tidy tables. The only place that knows about encodings and vendors."""
