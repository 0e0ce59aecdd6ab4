"""The experiments of Gomes and Shmoys, for any solver."""
