# config.yaml
sweep:
  vary: ["epoch=1s:60s:log32"]
  simulate: true
  slurm: true
  shards: 8
  sbatch: ["--time=30", "--cpus-per-task=4"]
