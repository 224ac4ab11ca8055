# Snakemake profile for `bmlrp-campaign --profile slurm`: one SLURM job a run.
# To name an account or a partition, copy this folder and pass the copy to --profile.
executor: slurm
jobs: 200
latency-wait: 60
default-resources:
  mem_mb: 2000
  runtime: 240 # minutes
  # slurm_account: my-project
  # slurm_partition: batch
# slurm-status-command: squeue # for a cluster that keeps no accounting
