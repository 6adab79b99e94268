"""The long-running process: collectors and scheduled jobs."""
