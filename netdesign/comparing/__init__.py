"""What differs between two plans or networks."""
