# Ten minutes of work is worth the wait in a queue.
job_seconds: 600
