# How to run. Override on the command line, as in `--config study=paper replications=100`.
study: study.yaml
output: results
