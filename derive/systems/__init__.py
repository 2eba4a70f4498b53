"""Systems of components: structure, reliability, replication and bounds."""
