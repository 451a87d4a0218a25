"""What an operator needs: health, metrics, pruning and backup."""
