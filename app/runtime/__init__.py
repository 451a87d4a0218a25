"""What every part uses: errors, ids, limits, strict JSON, logs and periodic work."""
