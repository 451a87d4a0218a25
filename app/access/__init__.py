"""Who may call the service, and what each caller may see."""
