# One server, with its SQLite store on a volume.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, volume.yaml]
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: cotail
      spec:
        replicas: 1
        # Two servers cannot open one directory.
        strategy: {type: Recreate}
        template:
          spec:
            containers:
              - name: cotail
                volumeMounts:
                  - {name: data, mountPath: /data}
            volumes:
              - name: data
                persistentVolumeClaim: {claimName: cotail}
