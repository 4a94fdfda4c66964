"""A recipe for Spack 1.0 and later. docs/guide/cluster.md says how to build a checkout with it."""

from spack.package import conflicts, depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Jumpctl(CMakePackage):  # type: ignore[misc]
    """Optimal control policies for Markov jump processes."""

    version("0.2.0")

    variant("replay", default=True, description="Build jumpctl-replay, for projections")

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("cmake@3.25:", type="build")
    depends_on("mpi")
    depends_on("boost@1.74:+mpi+serialization")
    depends_on("hdf5@1.10.7:~mpi")
    depends_on("eigen@3.4:")
    depends_on("nanoflann@1.4:")
    depends_on("highway@1")
    depends_on("random123")
    depends_on("tomlplusplus@3")
    depends_on("nlohmann-json@3")
    depends_on("cli11@2")
    depends_on("fmt@9:")
    depends_on("xxhash")
    depends_on("sbml@5.18:")
    depends_on("sundials@6:+CVODE")
    depends_on("utf8proc")
    depends_on("simgrid@3.32", when="+replay")
    depends_on("pkgconfig", type="build")

    conflicts("^hdf5@1.12.0", msg="it lacks H5Pset_file_locking")
