"""What happens outside a request: jobs, mail and the processes' signs of life."""
