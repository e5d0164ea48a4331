# What both variants share. Apply one of those.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [deployment.yaml, service.yaml]
images:
  # Set newName to where you push the image.
  - name: cotail
    newTag: 0.1.0
