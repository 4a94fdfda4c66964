# shellcheck shell=bash disable=SC2034
# Everything that differs from one cluster to the next. Edit this file, or copy it and name the copy
# in JUMPCTL_SITE.

# Empty means the cluster's default.
account=
partition=

# For "module load", as in (gcc/12 openmpi hdf5).
modules=()

# Starts the ranks; the scripts add "-n RANKS". The other common choice is (mpirun).
launcher=(srun --mpi=pmix)

# Empty means the build beside these scripts if there is one, and else the jumpctl on the path.
program=

# A job that has stopped with its work saved is requeued at most this often.
most_requeues=20

# In case the warning signal is lost, a run stops by itself this many seconds before its job ends.
margin=60
