"""What an operator needs: health, metrics and pruning."""
