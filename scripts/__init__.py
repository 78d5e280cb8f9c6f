"""Write the files that follow from the commands: Nextflow's schema and Galaxy's options. Run `make wrappers`."""
