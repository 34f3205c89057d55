"""What runs on a device, or stands in for what does."""
