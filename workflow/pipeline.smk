from snakemake.utils import min_version

from cwotce.errors import InputError
from cwotce.pipeline import hooks
from cwotce.pipeline.run import TABLES, Run, code_stamp

min_version("9.27")

try:
    RUN = Run(config)
except InputError as error:
    raise SystemExit(f"error: {error}") from None

# Jobs run in the interpreter that runs Snakemake, so with conda, activate this one first.
ENVIRONMENT = "../../environment.yml"
shell.prefix(
    'set -euo pipefail; job() {{ "$CWOTCE_PYTHON" -P -u -m cwotce.pipeline.jobs "$@" 2>&1; }}; '
)


report: "report.rst"


wildcard_constraints:
    study="(?!(?:reproduction|logs)/)[A-Za-z0-9._-]+",
    slug="[A-Za-z0-9-]+",
    start=r"\d+",
    stop=r"\d+",
    fingerprint="[0-9a-f]+",
    key="[0-9a-f]+",


rule reports:
    input:
        start_page=RUN.path("index.html"),
        tables=RUN.tables(),
    message:
        "Everything is made"


rule tables:
    input:
        tables=RUN.tables(),
    message:
        "The tables are made"


include: "rules/simulate.smk"
include: "rules/summarise.smk"
include: "rules/report.smk"
include: "rules/reproduce.smk"


onstart:
    hooks.compile_kernels(RUN)


onsuccess:
    hooks.print_results(RUN)


onerror:
    hooks.print_errors(RUN)
