"""Lee and Lee's memetic GA. A chromosome holds each order's machine."""
