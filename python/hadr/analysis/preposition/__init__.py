"""Where to keep stock before the next disaster."""
