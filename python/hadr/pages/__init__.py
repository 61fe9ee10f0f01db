"""What people read: text, pages and plots."""
