"""Study files, the plan of chunks, and the shards that chunks write."""
