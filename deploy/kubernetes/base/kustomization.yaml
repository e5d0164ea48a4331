# What both variants share. Apply one of those.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml]
images:
  # Set newName and newTag to the image that you pushed.
  - name: cotail
    newName: cotail
    newTag: local
