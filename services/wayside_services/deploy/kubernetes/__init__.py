"""The manifests of a railway on Kubernetes."""
