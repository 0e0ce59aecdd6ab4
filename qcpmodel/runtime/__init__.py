"""What engines run on: jobs, threads, child processes and clusters."""
