//! SOFA's components that are not part of the mechanics, by name.

/// What such a component is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// Draws, configures SOFA itself, or serves only contact and Lagrange constraints.
    Idle,
    /// Writes files or plots.
    Exporter,
    /// Adds a folder in which files are looked for.
    Folder,
    Pipeline,
    CollisionModel,
    /// Takes a free step and then corrects it for constraints.
    FreeMotionLoop,
    /// Steps in a way of its own.
    OtherLoop,
}

/// Names parted by spaces, of today's release and earlier ones. A `*` stands for any beginning or
/// ending, and the first match holds.
const NAMES: [(Role, &str); 7] = [
    (
        Role::Exporter,
        "*Exporter WriteState WriteTopology CompareState CompareTopology Monitor ExtraMonitor",
    ),
    (
        Role::Idle,
        "RequiredPlugin DefaultAnimationLoop DefaultMasterSolver APIVersion InfoComponent \
         MessageHandlerComponent FileMessageHandlerComponent AddPluginRepository *Setting *Settings \
         Ogl* Visual* *VisualModel *VisualModels *VisualManagerLoop *Camera *Light LightManager \
         LineAxis TrailRenderer ClipPlane DataDisplay ColorMap PointSplatModel SlicedVolumetricModel \
         PostProcessManager OrderIndependentTransparencyManager TextureInterpolation \
         GlobalSystemMatrixImage FillReducingOrderingImage \
         *BroadPhase *NarrowPhase BruteForceDetection BruteForce DirectSAP IncrSAP RayTraceDetection \
         *Intersection LocalMinDistance LMDNewProximityIntersection CollisionResponse *ContactManager \
         ContactListener *CollisionGroupManager CollisionGroup \
         *ConstraintCorrection *ConstraintSolver",
    ),
    (Role::Folder, "AddDataRepository AddResourceRepository"),
    (Role::Pipeline, "*CollisionPipeline DefaultPipeline"),
    (
        Role::CollisionModel,
        "*CollisionModel Point Line Triangle Sphere Tetrahedron PointModel LineModel TriangleModel \
         SphereModel TetrahedronModel CubeModel CylinderModel RayModel CapsuleModel OBBModel \
         TPointModel TLineModel TTriangleModel TSphereModel TCapsuleModel TOBBModel \
         TriangleOctreeModel TriangleModelInRegularGrid",
    ),
    (Role::FreeMotionLoop, "FreeMotionAnimationLoop FreeMotionMasterSolver"),
    (Role::OtherLoop, "*AnimationLoop *MasterSolver"),
];

/// The role of a type, named in any letter case.
pub(super) fn role(type_name: &str) -> Option<Role> {
    let name = type_name.as_bytes();
    let matches = |pattern: &str| {
        let core = pattern.trim_matches('*').as_bytes();
        let Some(spare) = name.len().checked_sub(core.len()) else { return false };
        let start = if pattern.starts_with('*') { spare } else { 0 };
        (spare == 0 || core.len() < pattern.len())
            && name[start..][..core.len()].eq_ignore_ascii_case(core)
    };
    NAMES.iter().find(|(_, names)| names.split(' ').any(matches)).map(|(role, _)| *role)
}
