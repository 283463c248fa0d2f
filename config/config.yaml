# How to run. Override with `--config key=value`; docs/configuration.md lists every key.
study: reproduction
output: results
