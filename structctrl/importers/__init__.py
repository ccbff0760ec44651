"""One module for each source of models; each ends in the `DescriptorSystem` constructor."""
