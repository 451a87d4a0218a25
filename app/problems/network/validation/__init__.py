"""What a well-formed network instance or plan must also satisfy."""
