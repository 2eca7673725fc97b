"""Network loading: from departure rates to arc volumes and costs, with their derivatives."""
