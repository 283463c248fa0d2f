"""The parts of CWOT-CE: encoding, fuzzy measure, inference and attribution."""
