# Three or more replicas on a PostgreSQL database that you provide.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [../base, autoscaler.yaml, disruption_budget.yaml]
patches:
  - patch: |-
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: cotail
      spec:
        strategy:
          rollingUpdate: {maxUnavailable: 0}
        template:
          spec:
            topologySpreadConstraints:
              - maxSkew: 1
                topologyKey: kubernetes.io/hostname
                whenUnsatisfiable: ScheduleAnyway
                labelSelector:
                  matchLabels: {app.kubernetes.io/name: cotail}
            containers:
              - name: cotail
                env:
                  - name: COTAIL_STORE
                    valueFrom:
                      secretKeyRef: {name: cotail-store, key: url}
